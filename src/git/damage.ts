/**
 * Stored bytes cannot be read. The message is a clause, such as "its checksum is wrong": whoever knows which object or
 * file it concerns makes the sentence.
 */
export class Damage extends Error {
  override readonly name = 'Damage';

  constructor(
    message: string,
    readonly kind: 'corrupt' | 'cut-off' | 'limit' = 'corrupt',
  ) {
    super(message);
  }
}

export function cutOff(): Damage {
  return new Damage('the data ends too early', 'cut-off');
}

export function overLimit(what: string, limitBytes: number): Damage {
  return new Damage(`${what} is larger than the limit of ${Math.floor(limitBytes / 2 ** 20)} MiB`, 'limit');
}
