// The workloads that use rules. Each gives a value, a configuration, the same with lists for `sealed`,
// and a mapper written by hand.
import { arrayOf, converter, hidden, policy, typeToken } from 'json-policy';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

class Author {
  constructor(id) {
    this.id = id;
    this.name = `Author ${id}`;
    this.email = `author${id}@example.com`;
    this.phone = `+32 470 00 00 ${10 + id}`;
    this.passwordHash = `hash-of-${id}`;
  }
}
class Remark {
  constructor(id) {
    this.id = id;
    this.text = `Remark number ${id}, on the article above`;
    this.address = `192.0.2.${id % 200}`;
  }
}
class Article {
  constructor(id) {
    this.id = id;
    this.title = `The title of article ${id}`;
    this.summary = 'A sentence or two that tell a reader what the article is about.';
    this.priceInCents = 100 * id + 50;
    this.draftNotes = 'Check the figures';
    this.tags = id % 3 ? ['news', 'local'] : [];
    this.author = new Author(id % 10);
    this.remarks = times(3, (index) => new Remark(3 * id + index));
  }
}

const viewer = { id: 3, role: 'member' };

function articlePolicies(types) {
  return [
    policy(types.Author, (p) => {
      p.withContext();
      p.property('passwordHash').ignore();
      p.property('email').ignoreIf((_email, author, { id }) => author.id !== id);
      p.property('phone').redactIf((_phone, _author, { role }) => role !== 'admin');
    }),
    policy(types.Remark, (p) => {
      p.withContext();
      p.property('address').ignoreIf((_address, _remark, { role }) => role !== 'admin');
    }),
    policy(types.Article, (p) => {
      p.withContext();
      p.property('priceInCents').convertUsing((cents) => cents / 100);
      p.property('draftNotes').ignoreIf((_notes, article, { id }) => article.author.id !== id);
      p.property('tags').ignoreEmpty();
      p.computed('remarkCount', (article) => article.remarks.length);
    }),
  ];
}

function sealedArticles(types) {
  const lists = {
    Author: { id: Number, name: String, email: String, phone: String, passwordHash: hidden },
    Remark: { id: Number, text: String, address: String },
    Article: {
      id: Number,
      title: String,
      summary: String,
      priceInCents: Number,
      draftNotes: String,
      tags: arrayOf(String),
      author: types.Author,
      remarks: arrayOf(types.Remark),
    },
  };
  const listed = Object.entries(lists).map(([name, list]) =>
    policy(types[name], (p) => p.fields(list)),
  );
  const counted = policy(types.Article, (p) => p.property('remarkCount').include().as(Number));
  return {
    policies: [...listed, ...articlePolicies(types), counted],
    call: { context: viewer, type: arrayOf(types.Article) },
  };
}

const articleToWire = (article, { id, role }) => ({
  id: article.id,
  title: article.title,
  summary: article.summary,
  priceInCents: article.priceInCents / 100,
  draftNotes: article.author.id === id ? article.draftNotes : undefined,
  tags: article.tags.length > 0 ? article.tags : undefined,
  author: {
    id: article.author.id,
    name: article.author.name,
    email: article.author.id === id ? article.author.email : undefined,
    phone: role === 'admin' ? article.author.phone : '***',
  },
  remarks: article.remarks.map((remark) => ({
    id: remark.id,
    text: remark.text,
    address: role === 'admin' ? remark.address : undefined,
  })),
  remarkCount: article.remarks.length,
});

function conditions() {
  return {
    value: times(100, (id) => new Article(id)),
    config: { policies: articlePolicies({ Article, Author, Remark }) },
    call: { context: viewer },
    sealed: sealedArticles({ Article, Author, Remark }),
    toWire: (articles) => articles.map((article) => articleToWire(article, viewer)),
  };
}

/** In an application, each guard has source text of its own. */
const guardFor = (test) => new Function('row', `return ${test};`);

function rows() {
  const secrets = { Article: 'draftNotes', Author: 'passwordHash', Remark: 'address' };
  const tokens = Object.fromEntries(Object.keys(secrets).map((name) => [name, typeToken(name)]));
  const guards = [
    ...Object.entries(secrets).map(([name, secret]) =>
      policy(tokens[name], (p) => p.matches(guardFor(`'${secret}' in row`))),
    ),
    ...times(37, (index) =>
      policy(typeToken(`Other${index}`), (p) => {
        p.matches(guardFor(index % 2 ? `'secret${index}' in row` : `row.kind === 'other${index}'`));
        p.property(`secret${index}`).ignore();
      }),
    ),
  ];
  const { value, ...rest } = conditions();
  return {
    ...rest,
    value: JSON.parse(JSON.stringify(value)),
    config: { policies: [...guards, ...articlePolicies(tokens)] },
    sealed: sealedArticles(tokens),
  };
}

class Booking {
  id = 0;
  room = '';
  startsAt = null;
  endsAt = null;
}

function dates() {
  const at = (hours) => new Date(Date.UTC(2024, 0, 1) + hours * 3_600_123);
  const declared = policy(Booking, (p) => {
    p.property('id').as(Number).property('room').as(String);
    p.properties('startsAt', 'endsAt').as(Date);
  });
  return {
    value: times(200, (id) =>
      Object.assign(new Booking(), {
        id,
        room: `Room ${id % 9}`,
        startsAt: at(41 * id),
        endsAt: at(41 * id + 2),
      }),
    ),
    type: arrayOf(Booking),
    config: { policies: [declared] },
    sealed: {
      policies: [
        policy(Booking, (p) =>
          p.fields({ id: Number, room: String, startsAt: Date, endsAt: Date }),
        ),
      ],
    },
    toWire: (bookings) =>
      bookings.map((booking) => ({
        id: booking.id,
        room: booking.room,
        startsAt: booking.startsAt.toISOString(),
        endsAt: booking.endsAt.toISOString(),
      })),
    fromWire: (list) =>
      list.map((json) => {
        const booking = new Booking();
        booking.id = json.id;
        booking.room = json.room;
        booking.startsAt = new Date(json.startsAt);
        booking.endsAt = new Date(json.endsAt);
        return booking;
      }),
  };
}

class Money {
  constructor(cents, currency) {
    this.cents = cents;
    this.currency = currency;
  }
}
class Payment {
  id = 0;
  amount = null;
}
class Card extends Payment {
  brand = '';
  lastDigits = '';
}
class Transfer extends Payment {
  iban = '';
}
class Voucher extends Payment {
  code = '';
  isUsed = false;
}

const moneyToWire = ({ cents, currency }) => `${currency} ${cents}`;
const moneyFromWire = (text) => new Money(Number(text.slice(4)), text.slice(0, 3));

function paymentToWire(payment) {
  const { id } = payment;
  const amount = moneyToWire(payment.amount);
  if (payment instanceof Card) {
    return { kind: 'card', id, amount, brand: payment.brand, lastDigits: payment.lastDigits };
  }
  if (payment instanceof Transfer) return { kind: 'transfer', id, amount, iban: payment.iban };
  return { kind: 'voucher', id, amount, code: payment.code, isUsed: payment.isUsed };
}

function paymentFromWire(json) {
  let payment;
  if (json.kind === 'card') {
    payment = new Card();
    payment.brand = json.brand;
    payment.lastDigits = json.lastDigits;
  } else if (json.kind === 'transfer') {
    payment = new Transfer();
    payment.iban = json.iban;
  } else {
    payment = new Voucher();
    payment.code = json.code;
    payment.isUsed = json.isUsed;
  }
  payment.id = json.id;
  payment.amount = moneyFromWire(json.amount);
  return payment;
}

function subtypes() {
  const details = [
    { kind: 'card', brand: 'visa', lastDigits: '4242' },
    { kind: 'transfer', iban: 'BE71096123456769' },
    { kind: 'voucher', code: 'SPRING-SALE', isUsed: true },
  ];
  const policies = [
    converter(Money, { serialize: moneyToWire, deserialize: moneyFromWire }),
    policy(Payment, (p) => {
      p.subtypes({ card: Card, transfer: Transfer, voucher: Voucher }, { discriminator: 'kind' });
      p.property('id').as(Number).property('amount').as(Money);
    }),
    policy(Card, (p) => p.properties('brand', 'lastDigits').as(String)),
    policy(Transfer, (p) => p.property('iban').as(String)),
    policy(Voucher, (p) => p.property('code').as(String).property('isUsed').as(Boolean)),
  ];
  return {
    value: times(300, (id) =>
      paymentFromWire({ id, amount: `EUR ${99 * id}`, ...details[id % 3] }),
    ),
    type: arrayOf(Payment),
    config: { policies },
    sealed: {
      policies: [
        ...policies,
        policy(Payment, (p) => p.fields({ id: Number, amount: Money })),
        policy(Card, (p) => p.fields({ brand: String, lastDigits: String })),
        policy(Transfer, (p) => p.fields({ iban: String })),
        policy(Voucher, (p) => p.fields({ code: String, isUsed: Boolean })),
      ],
    },
    toWire: (payments) => payments.map(paymentToWire),
    fromWire: (list) => list.map(paymentFromWire),
  };
}

async function mongoose() {
  const { model, Schema } = (await import('mongoose')).default;
  const Member = model(
    'Member',
    new Schema({ _id: Number, name: String, email: String, password: String, isActive: Boolean }),
  );
  const Team = model(
    'Team',
    new Schema({ _id: Number, title: String, members: [{ type: Number, ref: 'Member' }] }),
  );
  const member = (id) =>
    Member.hydrate({
      _id: id,
      name: `Member ${id}`,
      email: `member${id}@example.com`,
      password: `hash-of-${id}`,
      isActive: true,
    });
  return {
    value: times(
      20,
      (id) =>
        new Team({
          _id: id,
          title: `Team ${id}`,
          members: times(10, (at) => member(10 * id + at)),
        }),
    ),
    config: { policies: [policy(Member, (p) => p.property('password').ignore())] },
    sealed: {
      policies: [
        policy(Team, (p) => p.fields({ _id: Number, title: String, members: arrayOf(Member) })),
        policy(Member, (p) =>
          p.fields({ _id: Number, name: String, email: String, isActive: Boolean }),
        ),
      ],
    },
    toWire: (teams) =>
      teams.map((team) => {
        const json = team.toJSON();
        for (const one of json.members) delete one.password;
        return json;
      }),
  };
}

export const ruleWorkloads = { conditions, rows, dates, subtypes, mongoose };
