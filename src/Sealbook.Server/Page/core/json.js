const DIGITS_OF_A_DOUBLE = 15;
const { rawJSON } = /** @type {{ rawJSON?: (text: string) => unknown }} */ (/** @type {unknown} */ (JSON));

/** A number that a double would round, such as an amount in wei. An approver must see the digits that were logged. */
class ExactNumber {
  #text;

  /** @param {string} text */
  constructor(text) {
    this.#text = text;
  }

  valueOf() {
    return Number(this.#text);
  }

  toString() {
    return this.#text;
  }

  toJSON() {
    return rawJSON?.(this.#text) ?? this.#text;
  }
}

/** @type {(key: string, value: unknown, context?: { source?: string }) => unknown} */
const keepDigits = (_key, value, context) =>
  typeof value === "number" && context?.source && (context.source.length > DIGITS_OF_A_DOUBLE || /e/i.test(context.source))
    ? new ExactNumber(context.source)
    : value;

/** @param {string} text */
export const parseJson = (text) => JSON.parse(text, keepDigits);
