import type { Agent } from 'node:http';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';

/** A proxy would take these names to mean itself. */
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export interface Proxy {
  /** Without its credentials. */
  readonly origin: string;
  readonly agent: Agent;
}

/** The proxy that the environment names for `url`. `signal` closes the connection to it. */
export function proxyFor(url: URL, signal: AbortSignal): Proxy | undefined {
  const named = LOOPBACK.test(url.hostname) ? '' : getProxyForUrl(url.href);
  if (!named) return undefined;
  const proxy = URL.canParse(named) ? new URL(named) : undefined;
  if (!proxy || !/^https?:$/.test(proxy.protocol)) {
    throw new Error('the proxy that the environment names is not an http or https URL');
  }
  const ProxyAgent = url.protocol === 'https:' ? HttpsProxyAgent : HttpProxyAgent;
  return { origin: proxy.origin, agent: new ProxyAgent(proxy, { signal }) };
}
