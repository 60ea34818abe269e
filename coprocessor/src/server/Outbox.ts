/** About a millisecond of checking. */
const MAX_CHARACTERS_AHEAD = 64 * 1024;

/**
 * Holds finished replies until the calls that arrived with them have been handled. A write wakes the
 * router if it is idle, which costs more than a small call does, and writes in a row wake it once.
 * A call that comes alone waits for nothing.
 */
export class Outbox {
  private writes: Array<() => void> = [];
  /** The payloads that were handled while a reply waited. */
  private characters = 0;

  add(write: () => void): void {
    if (this.writes.push(write) === 1) setImmediate(() => this.flush());
  }

  /** To be called before a payload is handled, so that no reply waits behind much work. */
  beforeWorkOn(characters: number): void {
    if (this.writes.length > 0 && (this.characters += characters) > MAX_CHARACTERS_AHEAD) {
      this.flush();
    }
  }

  private flush(): void {
    const { writes } = this;
    this.writes = [];
    this.characters = 0;
    for (const write of writes) write();
  }
}
