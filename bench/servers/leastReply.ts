/** The least that Apollo Router accepts from a stage that changes nothing. */
export function leastReply(stage: string): string {
  const control = stage.endsWith('Request') ? ',"control":"continue"' : '';
  return `{"version":1,"stage":"${stage}"${control}}`;
}
