import { randomBytes, subtle } from 'node:crypto';

const algorithm = { name: 'HMAC', hash: 'SHA-256' };
const key = await subtle.importKey('raw', randomBytes(32), algorithm, false, ['sign']);

/** A link to a file, signed as a storage service would have it. */
export async function signedUrl(path: string): Promise<string> {
  const signature = Buffer.from(await subtle.sign(algorithm, key, Buffer.from(path)));
  return `https://files.example.com/${path}?signature=${signature.toString('base64url')}`;
}
