// The models. They describe the database, and know nothing of JSON.
import 'reflect-metadata';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') displayName!: string;
  @Column('text') email!: string;
  @Column('text', { nullable: true }) city!: string | null;
  @Column('simple-enum', { enum: ['member', 'admin'] }) role!: 'member' | 'admin';
  @Column('text') passwordHash!: string;
}

@Entity()
export class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') title!: string;
  @ManyToOne(() => User) author!: User;
}
