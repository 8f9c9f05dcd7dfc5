import { arrayOf, literal, policy, typeToken } from 'json-policy';
import { expect, it } from 'vitest';
import {
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

function classes() {
  class Event {
    type = '';
  }
  class Message extends Event {}
  class Bot extends Message {
    subtype = '';
    token = 'SECRET';
  }
  return { Event, Message, Bot };
}
const tokens = () =>
  Object.fromEntries(Object.keys(classes()).map((name) => [name, typeToken(name)]));

onBothBackEnds('two levels of subtypes', ({ using }) => {
  const bot = { type: 'message', subtype: 'bot' };
  const policiesFor = ({ Event, Message, Bot }) => [
    policy(Event, (p) => p.subtypes({ message: Message }, { discriminator: 'type' })),
    policy(Message, (p) => p.subtypes({ bot: Bot }, { discriminator: 'subtype' })),
    policy(Bot, (p) => p.property('token').ignore()),
  ];

  it.each([
    [tokens, 'toReversed'],
    [tokens, 'slice'],
    [classes, 'slice'],
  ])('keep both tags and all rules (%#)', (makeTypes, order) => {
    const types = makeTypes();
    const serializer = using(...policiesFor(types)[order]());
    const asType = (name, values) => (makeTypes === tokens ? values : make(types[name], values));
    const type = arrayOf(types.Event);
    const read = expectRead(
      serializer,
      type,
      [{ ...bot, token: 'x' }, { type: 'message' }],
      [asType('Bot', bot), asType('Message', { type: 'message' })],
    );
    expectJson(
      serializer,
      [...read, { ...bot, token: 'SECRET' }],
      [bot, { type: 'message' }, bot],
      { type },
    );
    expectRefusal(
      serializer,
      types.Event,
      { ...bot, subtype: 'other' },
      'unknown_subtype',
      '$.subtype',
    );
  });

  it('read what format version 1 wrote for them', () => {
    const types = classes();
    const serializer = using(...policiesFor(types));
    expectRead(
      serializer,
      types.Message,
      { subtype: 'message', type: 'message' },
      make(types.Message, { type: 'message' }),
    );
    expectRead(serializer, types.Message, { subtype: 'bot' }, make(types.Bot, { subtype: 'bot' }));
  });

  it('hide what any subtype hides in a plain object whose tag tells nothing', () => {
    const types = tokens();
    const rows = [
      { token: 'SECRET' },
      { type: 'later', token: 'SECRET' },
      { ...bot, subtype: 'later', token: 'SECRET' },
    ];
    expect(using(...policiesFor(types)).serialize(rows, { type: types.Event })).not.toContain(
      'SECRET',
    );
  });
});

onBothBackEnds('tags', ({ using }) => {
  class Frame {}
  class Login extends Frame {
    token = 'SECRET';
  }
  class Ack extends Frame {}
  class Other extends Frame {
    op = null;
    rest = {};
  }
  const hiding = policy(Login, (p) => p.property('token').ignore());
  const listing = (types, options?) =>
    policy(Frame, (p) => p.subtypes(types, { discriminator: 'op', ...options }));
  const pairs = [
    [1, Login],
    [true, Ack],
  ];

  it('may be numbers and booleans', () => {
    const serializer = using(hiding, listing(pairs));
    const json = [{ op: 1 }, { op: true }];
    expectJson(
      serializer,
      expectRead(serializer, arrayOf(Frame), json, [new Login(), new Ack()]),
      json,
    );
    expectRefusal(serializer, Frame, { op: '1' }, 'unknown_subtype', '$.op');
    expectJson(serializer, { op: '1', token: 'SECRET' }, { op: 1 }, { type: Frame });
    expectPolicyError(() => listing([[null, Ack]]), /pairs/);
  });

  it("match a number to an object's key", () => {
    const serializer = using(hiding, listing({ 1: Login }));
    expectJson(serializer, [{ op: 1, token: 'SECRET' }, new Login()], [{ op: 1 }, { op: '1' }], {
      type: Frame,
    });
    expectRead(serializer, Frame, { op: 1 }, new Login());
  });

  it("keep an object's own where its type has several", () => {
    const serializer = using(listing({ paid: Other, voided: Other }));
    const read = serializer.fromPlain(arrayOf(Frame), [{ op: 'paid' }, { op: 'voided' }]);
    expectJson(
      serializer,
      [...read, new Other()],
      ['paid', 'voided', 'voided'].map((op) => ({ op, rest: {} })),
    );
    expect(serializer.populate(read[0], { op: 'voided' }).op).toBe('voided');
  });

  it('that are unknown read as the fallback, and survive', () => {
    const restricting = policy(Frame, (p) => p.property('isTrusted').ignore('deserialize'));
    const serializer = using(
      hiding,
      restricting,
      listing(pairs, { fallback: Other }),
      policy(Other, (p) => p.extensionData('rest')),
    );
    const other = expectRead(
      serializer,
      Frame,
      { op: 9, data: 1, isTrusted: true },
      make(Other, { op: 9, rest: { data: 1 } }),
    );
    expectJson(serializer, other, { op: 9, data: 1 });
    expect(serializer.populate(other, { op: 10 }).op).toBe(10);
    for (const op of ['1', {}, null])
      expectRefusal(serializer, Frame, { op, token: 'x' }, 'unknown_subtype');
    expectRefusal(serializer, Frame, {}, 'missing_member');
    expectRefusal(serializer, Login, { op: 9 }, 'unknown_subtype');
  });

  it("let a token's fields add up with its subtype's", () => {
    const [Base, Card] = ['Base', 'Card'].map(typeToken);
    const serializer = using(
      policy(Base, (p) =>
        p.fields({ kind: String, id: Number }).subtypes({ card: Card }, { discriminator: 'kind' }),
      ),
      policy(Card, (p) => p.fields({ kind: literal('card'), last: String })),
    );
    const json = { kind: 'card', id: 1, last: 'l' };
    expectRead(serializer, Base, { ...json, cvc: 1 }, json);
    expectJson(serializer, { ...json, cvc: 1 }, json, { type: Base });
  });
});
