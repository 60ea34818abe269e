import { execFileSync } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';

/** A new self-signed P-256 certificate for 127.0.0.1 and issuer.test. Node cannot make one. */
export function certificate() {
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -days 1 ' +
    '-subj /CN=issuer.test -addext subjectAltName=DNS:issuer.test,IP:127.0.0.1';
  const pem = execFileSync('openssl', args.split(' '), { encoding: 'utf8', stdio: 'pipe' });
  const { publicKey, raw } = new X509Certificate(pem);
  return { pem, publicKey, privateKey: createPrivateKey(pem), x5c: [raw.toString('base64')] };
}
