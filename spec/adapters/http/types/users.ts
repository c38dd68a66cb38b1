export declare class Users {
  constructor(host: string);
  find(id: string): Promise<{ id: string; joined: Date }>;
}
