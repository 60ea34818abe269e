import { serveJson } from '../../supergraph/__tests__/serveJson';

const FAILURES_BEFORE_EVICTION = 5;

export interface Balancer {
  url: string;
  /** The replicas that take calls, in turn. Tests may change it. */
  replicas: string[];
  calls: { replica: string; stage: string; id: string }[];
}

/** A round-robin load balancer. Like a real one, it fails a few calls before it drops a dead replica. */
export async function startBalancer(replicas: string[]): Promise<Balancer> {
  let failures = 0;
  const { url } = await serveJson(async ({ raw, body: { stage, id }, response }) => {
    const replica = balancer.replicas[balancer.calls.length % balancer.replicas.length]!;
    balancer.calls.push({ replica, stage, id });
    try {
      const headers = { 'content-type': 'application/json' };
      const reply = await fetch(replica, { method: 'POST', headers, body: raw });
      response.statusCode = reply.status;
      return await reply.text();
    } catch {
      if (++failures >= FAILURES_BEFORE_EVICTION) {
        balancer.replicas = balancer.replicas.filter((other) => other !== replica);
      }
      response.statusCode = 502;
      return 'Bad Gateway';
    }
  });
  const balancer: Balancer = { url, replicas, calls: [] };
  return balancer;
}
