export interface Mailer {
  send(to: string, text: string): Promise<void>;
}

/** The shop sends no real mail. Bind `Mailer` to another class in container.ts to change that. */
export class ConsoleMailer implements Mailer {
  async send(to: string, text: string): Promise<void> {
    console.log(`Mail to ${to}: ${text}`);
  }
}
