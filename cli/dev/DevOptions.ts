export interface DevOptions {
  readonly config?: string;
  readonly subgraphs?: string;
  /** `false` leaves the file out even if it is there. */
  readonly router?: string | false;
  readonly port: number;
  readonly pagePort: number;
}
