const SEPARATOR = '\0NEXT\0';

/** One input that holds several files, so that a saved failure needs no key from the run that found it. */
export function joined(...parts) {
  return Buffer.from(parts.map((part) => Buffer.from(part).toString('latin1')).join(SEPARATOR), 'latin1');
}

export function partsOf(input, count) {
  const parts = Buffer.from(input).toString('latin1').split(SEPARATOR);
  return Array.from({ length: count }, (_, at) => new Uint8Array(Buffer.from(parts[at] ?? '', 'latin1')));
}

export async function allowing(Expected, work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Expected) return null;
    throw error;
  }
}
