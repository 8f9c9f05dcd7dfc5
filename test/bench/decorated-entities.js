import 'reflect-metadata';
import { Exclude, Expose, Transform, Type } from 'class-transformer';

class Entity {
  id = 0;
  createdAt = new Date(0);
  deletedAt = null;
}
class Role {
  name = '';
  level = 0;
  grants = 0;
}
class Address {
  street = '';
  city = '';
  zipCode = '';
}
export class User extends Entity {
  firstName = '';
  lastName = '';
  email = '';
  password = '';
  isActive = true;
  address = null;
  roles = [];
  get fullName() {
    return `${this.firstName} ${this.lastName}`;
  }
}

/** As TypeScript applies them with `emitDecoratorMetadata`. */
function decorate(Class, name, type, ...decorators) {
  Reflect.decorate([...decorators, Reflect.metadata('design:type', type)], Class.prototype, name);
}
decorate(
  Entity,
  'createdAt',
  Date,
  Type(() => Date),
);
decorate(Entity, 'deletedAt', Date, Exclude());
Exclude()(Role);
decorate(Role, 'name', String, Expose());
decorate(Role, 'level', Number, Expose());
decorate(Address, 'zipCode', String, Expose({ name: 'zip' }));
decorate(
  User,
  'email',
  String,
  Expose({ groups: ['admin'] }),
  Transform(({ value }) => value.toLowerCase()),
);
decorate(User, 'password', String, Exclude());
decorate(
  User,
  'address',
  Address,
  Type(() => Address),
);
decorate(
  User,
  'roles',
  Array,
  Type(() => Role),
);
decorate(User, 'fullName', String, Expose());

const make = (Class, values) => Object.assign(new Class(), values);
export const users = Array.from({ length: 100 }, (_, id) =>
  make(User, {
    id,
    createdAt: new Date(1.7e12 + id * 1e7),
    firstName: `First${id}`,
    lastName: `Last${id}`,
    email: `User${id}@example.com`,
    password: 'secret',
    address: make(Address, { street: `Quay ${id}`, city: 'Ghent', zipCode: '9000' }),
    roles: ['reader', 'editor'].map((name, level) => make(Role, { name, level })),
  }),
);
