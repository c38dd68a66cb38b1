// What `require` finds: setting up the loader has to wait, which only an ES module can.
throw new Error(
  'scopewire/register cannot be loaded with require or --require. Run: node --import scopewire/register app.ts\n' +
    "Under Jest, use the transformer instead: transform: { '\\\\.ts$': ['scopewire/jest', { transformer: 'ts-jest' }] }",
);
