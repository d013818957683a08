// In WebKit, the worker of a page opened from file:// can read no Blob, not even its own. The page can, and does it.

function readInPage(blob: Blob): Promise<ArrayBuffer> {
  const { port1, port2 } = new MessageChannel();
  self.postMessage({ blobToRead: blob }, { transfer: [port2] });
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data }: MessageEvent<ArrayBuffer | { name: string; message: string }>) => {
      port1.close();
      if (data instanceof ArrayBuffer) resolve(data);
      else reject(new DOMException(data.message, data.name));
    };
  });
}

/** The worker's half. It changes nothing where the worker can read for itself. */
export function relayBlobReads(): void {
  const { arrayBuffer } = Blob.prototype;
  const probe = Promise.allSettled([new Blob(['a']).arrayBuffer()]);
  Blob.prototype.arrayBuffer = async function () {
    return (await probe)[0].status === 'fulfilled' ? arrayBuffer.call(this) : readInPage(this);
  };
  Blob.prototype.text = async function () {
    return new TextDecoder().decode(await this.arrayBuffer());
  };
}

/** The page's half. */
export function readBlobsFor(worker: Worker): void {
  worker.addEventListener('message', ({ data, ports: [port] }: MessageEvent<{ blobToRead?: Blob }>) => {
    data.blobToRead?.arrayBuffer().then(
      (buffer) => port?.postMessage(buffer, [buffer]),
      ({ name, message }: Error) => port?.postMessage({ name, message }),
    );
  });
}
