const MODULUS = 65521;
/** So many bytes cannot carry the sums past 31 bits. */
const RUN_BYTES = 3800;

/** The checksum that ends a zlib stream, taken four bytes at a time. */
export function adler32(view: DataView): number {
  const size = view.byteLength;
  let low = 1;
  let high = 0;
  for (let at = 0; at < size;) {
    const end = Math.min(at + RUN_BYTES, size);
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      const even = word & 0xff00ff;
      const odd = (word >>> 8) & 0xff00ff;
      // The top half of each product is a weighted sum of two bytes.
      high = (high + (low << 2) + ((Math.imul(even, 0x40002) + Math.imul(odd, 0x30001)) >>> 16)) | 0;
      low = (low + (Math.imul(even + odd, 0x10001) >>> 16)) | 0;
    }
    for (; at < end; at++) {
      low = (low + view.getUint8(at)) | 0;
      high = (high + low) | 0;
    }
    low %= MODULUS;
    high %= MODULUS;
  }
  return (high << 16) | low;
}
