const touched = Symbol('touched');
let touches = 0;

function touch(): never {
  touches++;
  throw touched;
}

/** Given to a callback in place of an object that is not at hand. Any look at it stops the callback. */
export const absentObject: object = new Proxy(
  {},
  {
    get: touch,
    set: touch,
    has: touch,
    ownKeys: touch,
    getPrototypeOf: touch,
    getOwnPropertyDescriptor: touch,
  },
);

/** Stands for the result of a callback that has looked at `absentObject`. */
export const needsObject = Symbol('needs the object');

/** The result of `run`, or `needsObject` if it looked at `absentObject`, even within a `try`. */
export function withoutObject<Result>(run: () => Result): Result | typeof needsObject {
  const before = touches;
  try {
    const result = run();
    return touches === before ? result : needsObject;
  } catch (thrown) {
    if (touches === before) throw thrown;
    return needsObject;
  }
}
