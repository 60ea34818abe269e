const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 2000;
/** The least pause after a failure, however long the attempt took. */
const PAUSE_MS = 100;
const MIN_RENEWAL_MS = 1000;
/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Decides when a fetch runs: one at a time, ahead of expiry, and with back-off after a failure. */
export class Refresher {
  private running: Promise<void> | undefined;
  private failures = 0;
  private retryAt = 0;
  private timer: NodeJS.Timeout | undefined;
  private cancel = new AbortController();
  private isClosed = false;

  /** `fetch` gives whether it succeeded, and never rejects. What it gets lasts `lifetimeMs`. */
  constructor(
    private readonly fetch: (cancel: AbortSignal) => Promise<boolean>,
    private readonly lifetimeMs: number,
  ) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  /** Whether the back-off has run out with no retry under way, as when timers did not run. */
  get isRetryDue(): boolean {
    return !this.running && Date.now() >= this.retryAt;
  }

  /** Starts a fetch, or joins the one under way. */
  run(): Promise<void> {
    return (this.running ??= this.attempt());
  }

  /** Ends the fetch under way and all background work. `run` still fetches. */
  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.cancel.abort();
    this.cancel = new AbortController();
  }

  private async attempt(): Promise<void> {
    clearTimeout(this.timer);
    const began = performance.now();
    const succeeded = await this.fetch(this.cancel.signal);
    this.running = undefined;
    this.failures = succeeded ? 0 : this.failures + 1;
    const delay = succeeded ? this.renewalDelay() : this.retryDelay(performance.now() - began);
    this.retryAt = succeeded ? 0 : Date.now() + delay;
    if (!this.isClosed) this.timer = setTimeout(() => void this.run(), delay).unref();
  }

  private renewalDelay(): number {
    return Math.min(MAX_TIMER_MS, Math.max(MIN_RENEWAL_MS, spread(this.lifetimeMs * 0.8)));
  }

  /** Counted from the start of the attempt, so that a time-out and a back-off do not add up. */
  private retryDelay(spentMs: number): number {
    const backOff = Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** (this.failures - 1));
    return Math.max(PAUSE_MS, spread(backOff) - spentMs);
  }
}

/** Up to an eighth less, so that replicas that started together do not fetch together. */
function spread(ms: number): number {
  return ms * (1 - Math.random() / 8);
}
