import {
  converter,
  policy,
  PolicyError,
  policySet,
  type Config,
  type Policy,
  type Registration,
  type Serializer,
} from '../index.js';
import {
  callUnder,
  Declaration,
  hasRules,
  nameOf,
  propertiesOf,
  type PolicyTarget,
} from '../internals.js';
import { documentForm } from './document.js';
import { Place, read, type Entry } from './forms.js';
import { lookUp } from './names.js';
import type { Draft, Named, TypeRule } from './rules.js';
import { dataOf } from './text.js';
import type { Vocabulary } from './vocabulary.js';

/** The place of one document among a serializer's layers. */
export class DocumentLayer {
  readonly #registration: Registration;
  #config: Config = {};

  constructor(
    readonly serializer: Serializer,
    readonly vocabulary: Vocabulary,
  ) {
    this.#registration = serializer.register(this.#config);
  }

  /** Puts a document in force, or throws and changes nothing. */
  load(source: unknown): void {
    const root = new Place(this.vocabulary);
    const {
      name,
      options,
      everywhere = [],
      types = [],
    } = read(documentForm, dataOf(source, root), root);
    const loader = new Loader(this.serializer);
    const items = [
      ...everywhere.flatMap(({ value }) => value),
      ...types.flatMap((entry) => loader.itemsFor(entry)),
    ];
    try {
      loader.checkPicks(items);
      this.#swap({ ...options, policies: name === undefined ? items : [policySet(name, items)] });
    } catch (error) {
      throw ((error instanceof PolicyError && loader.placeOf(error)) || root).placed(error);
    }
  }

  remove(): void {
    this.#registration.remove();
  }

  #swap(config: Config): void {
    this.#registration.replace(config);
    try {
      // Unlike `replace`, this meets the fields that no rule names, with which a new name may clash.
      for (const type of Object.values(this.vocabulary.types ?? {})) this.serializer.explain(type);
    } catch (error) {
      this.#registration.replace(this.#config);
      throw error;
    }
    this.#config = config;
  }
}

/** Makes the policies of one document, and checks its names against the models. */
class Loader {
  readonly #properties: { type: PolicyTarget; name: string; place: Place }[] = [];
  readonly #picks: { type: PolicyTarget; owner: string; names: readonly Named[] }[] = [];

  constructor(readonly serializer: Serializer) {}

  itemsFor({ key, value: rules, place }: Entry<Entry<TypeRule>[]>): Policy[] {
    const type = lookUp<PolicyTarget>('type', key, place.vocabulary.types ?? {}, place);
    const converters: Policy[] = [];
    let names: readonly string[] | undefined;
    const own = policy(type, (builder) => {
      const draft: Draft = {
        builder: builder as Draft['builder'],
        known: (name, at) => {
          assertAmong((names ??= this.#namesOf(type)), name, type, at);
          this.#properties.push({ type, name, place: at });
          return name;
        },
        checkPick: (owner, picked) => this.#picks.push({ type, owner, names: picked }),
        convertUsing: (conversion) => converters.push(converter(type, conversion)),
      };
      for (const rule of rules) rule.place.within(() => rule.value(draft));
    });
    // A policy with no rules would satisfy `requirePolicy` and `strict`.
    return hasRules(own) ? [own, ...converters] : converters;
  }

  /** Only where the property has a type: by its initial value, or declared, by the document too. */
  checkPicks(policies: readonly Policy[]): void {
    for (const { type, owner, names } of this.#picks) {
      const own = policies.filter((item) => (item as { type?: unknown }).type === type);
      const { scope } = callUnder(this.serializer, { policies: own });
      const contract = scope.contractOf(type);
      const member = contract.member(owner);
      const declared = new Declaration(
        member.serialize ? member.writesVia : propertiesOf(contract).typeOf(member, scope),
      );
      const { targets } = declared.typesItsValues ? declared.entry : declared;
      const known = targets.flatMap((target) => this.#namesOf(target));
      if (known.length > 0)
        for (const { name, place } of names) assertAmong(known, name, targets[0]!, place);
    }
  }

  /** The property that a refusal of the whole layer is about, such as a broken lock. */
  placeOf({ message }: PolicyError): Place | undefined {
    const naming = (start: (type: PolicyTarget) => string): Place | undefined =>
      this.#properties.findLast(({ type, name }) => message.includes(`${start(type)}.${name} `))
        ?.place;
    return naming(nameOf) ?? naming(() => '');
  }

  #namesOf(type: PolicyTarget): string[] {
    return this.serializer.explain(type).properties.map(({ name }) => name);
  }
}

function assertAmong(
  known: readonly string[],
  name: string,
  type: PolicyTarget,
  place: Place,
): void {
  if (known.includes(name)) return;
  throw place.unknown(
    'property',
    name,
    known,
    `If ${nameOf(type)} has it but a new instance does not, name it in a policy in code.`,
  );
}
