/** Prints each distinct warning once, on standard error. */
export function warn(warnings: Iterable<string>): void {
  for (const warning of new Set(warnings)) console.error(`warning: ${warning}`);
}

/** The text that ends a command's help. */
export function example(...commands: string[]): string {
  return `\nExample:\n${commands.map((command) => `  nearscope ${command}`).join("\n")}`;
}
