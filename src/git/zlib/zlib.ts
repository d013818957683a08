// Named one by one, so that loading this on demand leaves the rest of pako out of the build.
export { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, ZStream } from 'pako';
