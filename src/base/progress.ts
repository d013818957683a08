import type { Bytes } from './bytes.ts';

export type Phase = 'downloading' | 'indexing' | 'storing' | 'reading' | 'verifying' | 'judging';

export interface Progress {
  phase: Phase;
  /** Bytes while downloading or storing, else objects. */
  done: number;
  total: number | null;
}

/** How a caller watches and stops long work. `onProgress` may be called very often. */
export interface Control {
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

export interface UnpackControl extends Control {
  /** Hears of commits as a pack is unpacked, with the id that each was just hashed to. It may keep both, and miss any. */
  onCommit?: (id: Bytes, body: Bytes) => void;
}
