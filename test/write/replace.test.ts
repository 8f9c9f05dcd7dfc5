import 'reflect-metadata';
import { policy, Serializer } from 'json-policy';
import { addSerialization } from 'json-policy/tsyringe';
import { container } from 'tsyringe';
import { it } from 'vitest';
import { expectJson, expectPolicyError, onBothBackEnds } from '../support/backends.js';

class User {
  id = 1;
  pin = 'SECRET';
}
const layer = (give) => ({ policies: [policy(User, give)] });
const naming = (name) => layer((p) => p.property('id').rename(name));

onBothBackEnds('registration.replace', ({ create, compile }) => {
  const locked = layer((p) => p.property('pin').ignore().lock());

  it('swaps a layer in its place, for children too', () => {
    const serializer = create(locked);
    const child = serializer.with({});
    const registration = serializer.register({ naming: 'PascalCase' });
    const later = serializer.register(naming('later'));
    registration.replace(naming('earlier'));
    expectJson(child, new User(), { later: 1 });
    later.remove();
    expectJson(child, new User(), { earlier: 1 });
    registration.remove();
    expectJson(child, new User(), { id: 1 });
    expectPolicyError(() => registration.replace({}), /was removed/);
  });

  it.each([
    [{ ignoreNulls: true }, /'ignoreNull'/],
    [layer((p) => p.property('pin').include()), /locked/],
    [
      layer((p) =>
        p
          .computed('other', () => 1)
          .rename('id')
          .property('id'),
      ),
      /share the wire name/,
    ],
  ])('keeps the former layer after wrong configuration %#', (config, message) => {
    const serializer = create(locked);
    const registration = serializer.register(naming('kept'));
    expectPolicyError(() => registration.replace(config), message);
    expectJson(serializer, new User(), { kept: 1 });
    registration.remove();
    expectJson(serializer, new User(), { id: 1 });
  });

  it('works on a container', () => {
    const own = container.createChildContainer();
    const registration = addSerialization(own, () => ({ compile }));
    const serializer = own.resolve(Serializer);
    registration.replace({ compile, ...locked });
    expectJson(serializer, new User(), { id: 1 });
  });
});
