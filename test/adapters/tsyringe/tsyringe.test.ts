import 'reflect-metadata';
import { createSerializer, policy, Serializer } from 'json-policy';
import { addSerialization } from 'json-policy/tsyringe';
import { container as globalContainer, inject, injectable } from 'tsyringe';
import { beforeEach, expect, it, vi } from 'vitest';
import { expectJson, expectPolicyError, onBothBackEnds } from '../../support/backends.js';

class Model {
  a = 1;
  b = 2;
  c = 3;
}
const hiding = (name) => ({ policies: [policy(Model, (p) => p.property(name).ignore())] });
const renaming = (name) => ({
  policies: [policy(Model, (p) => p.only('a').property('a').rename(name))],
});

@injectable()
class Service {
  constructor(@inject(Serializer) public serializer) {}
}

onBothBackEnds('tsyringe', ({ compile }) => {
  let container;
  const add = (target, config) => addSerialization(target, { compile, ...config });
  const expectView = (target, view) => expectJson(target.resolve(Serializer), new Model(), view);
  beforeEach(() => {
    container = globalContainer.createChildContainer();
  });

  it('shows an injected serializer later registrations and removals', () => {
    add(container, hiding('a'));
    const { serializer } = container.resolve(Service);
    expect(serializer).toBe(container.resolve(Serializer));
    const registration = add(container, hiding('b'));
    expectJson(serializer, new Model(), { c: 3 });
    registration.remove();
    expectJson(serializer, new Model(), { b: 2, c: 3 });
  });

  it("puts a child's layers after its ancestors', whichever came first", () => {
    const middle = container.createChildContainer();
    const child = middle.createChildContainer();
    add(child, renaming('child'));
    expectView(child, { child: 1 });
    add(container, renaming('root'));
    add(middle, { policies: [policy(Model, (p) => p.property('a').convertUsing(String))] });
    expectView(child, { child: '1' });
    expectView(middle, { root: '1' });
    expectView(container, { root: 1 });
    expectView(container.createChildContainer(), { root: 1 });
  });

  it('shows a serializer from a child without layers those that the child gets later', () => {
    add(container, hiding('a'));
    const child = container.createChildContainer();
    const { serializer } = child.resolve(Service);
    add(child, hiding('b'));
    expectJson(serializer, new Model(), { c: 3 });
    expectView(container, { b: 2, c: 3 });
  });

  it('runs a factory once, at first use, with the container that it was added to', () => {
    const factory = vi.fn((from) => ({ compile, ...hiding(from.resolve('name')) }));
    addSerialization(container, factory);
    const child = container.createChildContainer().register('name', { useValue: 'c' });
    const { serializer } = child.resolve(Service);
    expect(factory).not.toHaveBeenCalled();
    container.register('name', { useValue: 'a' });
    expectJson(serializer, new Model(), { b: 2, c: 3 });
    expect(factory).toHaveBeenCalledOnce();
  });

  it('writes nothing while a factory fails', () => {
    addSerialization(container, (from) => ({ compile, ...hiding(from.resolve('name')) }));
    const serializer = container.resolve(Serializer);
    expect(() => serializer.serialize(new Model())).toThrow(/unregistered/);
    expect(() => serializer.serialize(new Model())).toThrow(/unregistered/);
    container.register('name', { useValue: 'a' });
    expectJson(serializer, new Model(), { b: 2, c: 3 });
  });

  it.each([
    [async () => ({}), /async/],
    [(from) => from.resolve(Serializer).serialize(1), /uses the serializer/],
  ])('refuses factory %#', (factory, message) => {
    addSerialization(container, factory);
    expectPolicyError(() => container.resolve(Serializer).validate(), message);
  });

  it('never yields an unconfigured serializer', () => {
    add(container.createChildContainer(), {});
    expectPolicyError(() => container.resolve(Serializer), /addSerialization/);
    expect(() => container.resolve(Service)).toThrow(/addSerialization/);
    add(container, {}).remove();
    expectPolicyError(() => container.resolve(Serializer), /addSerialization/);
  });

  it('lets a child follow a parent that was reset', () => {
    add(container, hiding('a'));
    const child = container.createChildContainer().createChildContainer();
    const { serializer } = child.resolve(Service);
    for (const [name, view] of [
      ['b', { a: 1, c: 3 }],
      ['c', { a: 1, b: 2 }],
    ]) {
      container.reset();
      add(container, hiding(name));
      expectJson(serializer, new Model(), view);
      expectView(child, view);
    }
  });

  it('refuses to add layers beside a serializer that another provider gives', () => {
    const early = container.createChildContainer();
    add(early, hiding('b'));
    container.registerInstance(Serializer, createSerializer(hiding('a')));
    for (const target of [container, container.createChildContainer()]) {
      expectPolicyError(() => add(target, hiding('c')), /serializer\.register/);
    }
    expectPolicyError(() => early.resolve(Serializer), /serializer\.register/);
    expectView(container, { b: 2, c: 3 });
  });

  it('outlasts clearInstances, and ends with reset', () => {
    add(container, hiding('a'));
    container.clearInstances();
    expectView(container, { b: 2, c: 3 });
    container.reset();
    expectPolicyError(() => container.resolve(Serializer), /addSerialization/);
    add(container, hiding('b'));
    expectView(container, { a: 1, c: 3 });
  });
});
