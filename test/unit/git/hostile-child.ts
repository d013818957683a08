// Opens each path that it is given and reads the object of each ref. limits.test.ts runs it under a cap.
import { diskSource, diskTree } from '../../../src/cli/disk.ts';
import { openFile } from '../../../src/sources/file.ts';
import { openFolder } from '../../../src/sources/folder.ts';

async function outcomeOf(path) {
  const file = diskSource(path);
  const { refs, objects } = await (file ? openFile(file) : openFolder(diskTree(path)));
  const outcomes = new Set();
  for (const [name, oid] of refs) {
    const reading = name.includes('size') ? objects.blobSize(oid) : objects.read(oid).then(({ body }) => body.length);
    outcomes.add(await reading.then((size) => `${size} bytes`, describe));
  }
  return [...outcomes].at(-1);
}

function describe(error) {
  return `${error.code}: ${error.message}`;
}

for (const path of process.argv.slice(2)) console.log(JSON.stringify([path, await outcomeOf(path).catch(describe)]));
