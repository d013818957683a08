import LightningFS from '@isomorphic-git/lightning-fs';
import type { Files } from './database.ts';

/** One repository as lightning-fs keeps it: a directory tree (its superblock), and each file's content by inode. */
export interface Volume {
  superblock: LightningFS.SuperBlock | undefined;
  inodes: Map<number, Blob>;
}

export function emptyVolume(): Volume {
  return { superblock: undefined, inodes: new Map() };
}

/** lightning-fs looks only at the length of what it writes, so a pack passes through it without being loaded. */
interface BlobContent {
  byteLength: number;
  blob: Blob;
}

/**
 * lightning-fs over a volume in memory; this is also what isomorphic-git takes as `fs`. Left to itself, lightning-fs
 * would write each file in a transaction of its own and the directory half a second later. This way the caller saves
 * the whole volume in one.
 */
export function mount(volume: Volume): LightningFS {
  const db = {
    loadSuperblock: () => volume.superblock,
    saveSuperblock: (superblock: LightningFS.SuperBlock) => void (volume.superblock = superblock),
    readFile: async (inode: number) => new Uint8Array(await volume.inodes.get(inode)!.arrayBuffer()),
    writeFile: (inode: number, content: BlobContent) => void volume.inodes.set(inode, content.blob),
    close: () => undefined,
  };
  // The name is that of its one-owner lock. No two mounts share a volume, so none should wait for another.
  return new LightningFS(`sigtrail-mount-${crypto.randomUUID()}`, { db: db as unknown as LightningFS.IDB });
}

export async function filesOf(volume: Volume): Promise<Files> {
  const fs = mount(volume).promises;
  const files = new Map<string, Blob>();
  const folders = [''];
  for (const folder of folders) {
    for (const name of await fs.readdir(`/${folder}`)) {
      const stat = await fs.stat(`/${folder}${name}`);
      const content = volume.inodes.get(stat.ino as number);
      if (stat.isDirectory()) folders.push(`${folder}${name}/`);
      else if (content) files.set(folder + name, content);
    }
  }
  return files;
}

export async function writeFiles(volume: Volume, files: Files): Promise<void> {
  const fs = mount(volume).promises;
  for (const [path, blob] of files) {
    let folder = '';
    for (const name of path.split('/').slice(0, -1)) {
      if (!(await fs.readdir(folder || '/')).includes(name)) await fs.mkdir(`${folder}/${name}`);
      folder += `/${name}`;
    }
    const content: BlobContent = { byteLength: blob.size, blob };
    await fs.writeFile(`/${path}`, content as unknown as Uint8Array);
  }
  await fs.flush();
}
