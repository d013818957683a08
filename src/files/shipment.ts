import type { Bytes } from '../base/bytes.ts';

interface Placed {
  /** As the source spells it, with one character a byte. */
  path: string;
  /** Null where the source records no mode. */
  isExecutable: boolean | null;
}

export type ShippedEntry = Placed &
  (
    | { kind: 'folder' }
    /** A device, a pipe, or anything else that git cannot hold. */
    | { kind: 'special' }
    | { kind: 'hard-link'; target: string }
    /** A link's content is its target. It must be read before the next entry is asked for. */
    | { kind: 'file' | 'symlink'; size: number; content: AsyncIterable<Uint8Array> | Bytes[] }
  );

/** The files that were shipped: an archive or a folder. Reading throws a `SigtrailError` that names the cause. */
export interface Shipment {
  /** A browser shows neither links nor modes in a folder that it picked. */
  kind: 'archive' | 'folder' | 'picked-folder';
  entries(): AsyncIterable<ShippedEntry>;
}
