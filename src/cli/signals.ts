const SIGNALS = ["SIGTERM", "SIGINT"] as const;

/** Only the first is caught, so that a second one ends the process at once. */
export function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}
