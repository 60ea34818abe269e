import { LRUCache } from 'lru-cache';
import type { PolicyOptions } from '../policy/compilePolicy';
import type { Policy } from '../policy/Policy';
import { readSupergraph, type Supergraph } from '../policy/readSupergraph';
import { Refusal } from '../support/Refusal';
import { sha256 } from '../support/sha256';
import { assertStrictConfig, loadPolicy } from './loadPolicy';
import type { Warning } from './Pipeline';

/** Enough for requests in flight, and for routers that reload at different moments. */
const KEPT_SCHEMAS = 5;

export interface LoadedPolicy {
  /** The SHA-256 of the supergraph's text. */
  readonly id: string;
  readonly policy: Policy;
}

export interface PolicyStoreOptions extends PolicyOptions {
  readonly supergraphFromRouter?: boolean | undefined;
}

export interface PolicyEvents {
  loaded(loaded: LoadedPolicy, supergraph: Supergraph, warnings: Warning[]): void;
  failed(error: unknown): void;
  /** Called on an unknown schema id, since the router may have seen a new file first. */
  missed(): void;
}

/** The policies of the last few supergraphs, by the id that the router gives each. */
export class PolicyStore {
  current: LoadedPolicy | undefined;
  private readonly recent: Array<{ loaded: LoadedPolicy; otherIds: () => string[] }> = [];
  private readonly broken = new LRUCache<string, true>({ max: KEPT_SCHEMAS });

  constructor(
    private readonly options: PolicyStoreOptions,
    private readonly events: PolicyEvents,
  ) {
    assertStrictConfig(options);
  }

  /** Throws if the policy is not valid, and then changes nothing. */
  load(sdl: string, name?: string): LoadedPolicy {
    const text = sdl.replace(/^\uFEFF/, '');
    const supergraph = readSupergraph(text, name, { lean: true });
    const { policy, warnings } = loadPolicy(supergraph, this.options);
    const loaded = { id: sha256(sdl), policy };
    const same = this.recent.findIndex((entry) => entry.loaded.id === loaded.id);
    if (same !== -1) this.recent.splice(same, 1);
    this.recent.unshift({ loaded, otherIds: lazyIdsOf(text) });
    this.recent.splice(KEPT_SCHEMAS);
    this.current = loaded;
    this.events.loaded(loaded, supergraph, warnings);
    return loaded;
  }

  /**
   * The policy for the schema that a router names or sends, and otherwise the current one. Refuses
   * if there is none: with `missingSdl`, if the router was to send it.
   */
  select(named: string | undefined, sent?: unknown, missingSdl?: () => Refusal): LoadedPolicy {
    const sdl = this.options.supergraphFromRouter ? sent : undefined;
    const id = named ?? (typeof sdl === 'string' ? sha256(sdl) : undefined);

    let found = id === undefined ? this.current : this.find(id);
    if (found) return found;
    if (id !== undefined && typeof sdl === 'string') return this.loadFromRouter(id, sdl);
    this.events.missed();
    if (id !== undefined && (found = this.find(id))) return found;
    if (this.options.supergraphFromRouter && missingSdl) throw missingSdl();
    throw new Refusal(
      'AUTHZ_SCHEMA_UNKNOWN',
      `Schema skew: the router runs supergraph ${id?.slice(0, 64)}, but the coprocessor has ` +
        `${this.current?.id}. Give both the same supergraph file.`,
    );
  }

  private find(id: string): LoadedPolicy | undefined {
    const exact = this.recent.find(({ loaded }) => loaded.id === id);
    return (exact ?? this.recent.find(({ otherIds }) => otherIds().includes(id)))?.loaded;
  }

  private loadFromRouter(id: string, sdl: string): LoadedPolicy {
    const refuse = (reason: string): Refusal =>
      new Refusal('AUTHZ_SCHEMA_UNKNOWN', `The router's supergraph ${id.slice(0, 64)} ${reason}.`);
    if (!this.broken.has(id)) {
      if (sha256(sdl) !== id) throw refuse('is not the one in its sdl payload (schema skew)');
      try {
        return this.load(sdl);
      } catch (error) {
        this.broken.set(id, true);
        this.events.failed(error);
      }
    }
    throw refuse("has no valid policy; the coprocessor's log says why");
  }
}

/** The router's copy of the same schema may differ in its byte-order mark or line ends. */
function lazyIdsOf(text: string): () => string[] {
  let ids: string[] | undefined;
  return () => {
    if (ids) return ids;
    const unix = text.replaceAll('\r\n', '\n');
    const spellings = [text, unix, unix.replaceAll('\n', '\r\n')];
    return (ids = spellings.flatMap((spelling) => [spelling, `\uFEFF${spelling}`]).map(sha256));
  };
}
