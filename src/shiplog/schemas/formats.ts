import { fullFormats } from 'ajv-formats/dist/formats.js';

/** The formats that the generated validators call. */
export const formats = {
  'date-time': fullFormats['date-time'],
  // Wider than the library's, which refuses the `deploy-bot@ci` and `app[bot]@…` that pipelines write.
  email: /^[^\s@<>\p{Cc}]+@[^\s@<>\p{Cc}]+$/u,
  semver: /^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(-[\dA-Za-z.-]+)?(\+[\dA-Za-z.-]+)?$/,
};
