import * as z from 'zod/v4';

// Every key may be left empty. A number or a boolean where text is meant is read as it was typed.
const text = z.union([z.string(), z.number(), z.boolean()], { error: 'text' });
const placeholder = z.string().regex(/^\$\{.*\}$/, { abort: true });
const names = z.union([z.array(text.nullable()), placeholder], { error: 'a list of names, such as [a, b]' });
const values = z.record(z.string(), z.unknown());
const config = z.union([values, placeholder], { error: 'a map' });

function optional(schema: z.ZodType, description: string): z.ZodType {
  return schema.nullish().describe(description);
}

function listOf(shape: z.ZodRawShape, description: string): z.ZodType {
  return optional(z.array(z.strictObject(shape).nullable()), description);
}

function named(shape: z.ZodRawShape, description: string): z.ZodType {
  return optional(z.record(z.string(), z.strictObject(shape).nullable()), description);
}

function override(...keys: string[]): z.ZodType {
  return optional(
    names,
    `Keys that are meant to drop what code or an earlier file gave: ${keys.join(', ')}.`,
  );
}

const router = {
  convention: optional(text, 'How methods become routes: rest (the default), rpc, or one added in code.'),
  resource: optional(text, 'The singular name of the resource.'),
  'resource-plural': optional(text, 'The plural name, which REST paths start with.'),
  'path-prefix': optional(text, 'Put before every path.'),
  'path-rewrites': listOf(
    { pattern: text.describe('A regular expression.'), replacement: text.describe('May use $1, $2.') },
    'Applied after the prefix. The first that matches wins.',
  ),
  middlewares: optional(names, 'Run before every route, in order.'),
  'extra-middlewares': optional(names, 'Run after those that the router has already.'),
  hidden: optional(names, 'Methods or routes that are not served.'),
  'extra-hidden': optional(names, 'Not served, besides those that are hidden already.'),
  override: override('middlewares', 'hidden'),
  custom: listOf(
    {
      name: text.describe('A method of the service, or the name or GET_/path of a route from code.'),
      method: optional(text, 'The HTTP verb.'),
      path: optional(text, 'The path before the prefix, with :id or {id} for a parameter.'),
      middlewares: optional(names, "Run after the router's own."),
      'extra-middlewares': optional(names, 'Run after those that the route has already.'),
      override: override('middlewares'),
    },
    'Changes to single routes, and routes for further methods.',
  ),
};

const prefix = text.describe('The path under which this applies.');
const mount = { prefix, dir: text.describe('A folder, relative to the working directory.') };

const app = {
  addr: optional(text, 'Where to listen: ":port", "host:port" or "unix:path".'),
  'published-services': optional(names, 'Services whose routes are served here.'),
  routers: optional(names, 'Routers served here: "<service>-router", or one registered in code.'),
  middlewares: optional(names, "Run before every route, proxy and mount. A server's apply to all its apps."),
  health: optional(
    z.strictObject({
      live: optional(text, 'A path that answers 200 for as long as the server listens.'),
      ready: optional(text, 'A path that answers 503 while the server starts or shuts down, and else 200.'),
    }),
    'Paths for probes, which no middleware guards.',
  ),
  'reverse-proxies': listOf(
    {
      prefix,
      target: text.describe('The http or https URL that requests go to.'),
      'strip-prefix': optional(text, 'Whether to take the prefix off the path: true or false (the default).'),
      rewrite: optional(
        z.strictObject({
          'path-pattern': optional(text, 'A regular expression for the path.'),
          'path-replacement': optional(text, 'May use $1, $2.'),
          'host-pattern': optional(text, 'A regular expression for the Host header.'),
          'host-replacement': optional(text, 'May use $1, $2.'),
        }),
        'Applied before the prefix is stripped.',
      ),
    },
    'Prefixes that are passed on to another server.',
  ),
  'mount-spa': listOf(mount, 'Single-page applications, which fall back to index.html.'),
  'mount-static': listOf(mount, 'Folders of files.'),
};

const server = {
  'base-url': optional(text, 'How other servers reach this one. The port of addr is added if it has none.'),
  'config-overrides': optional(values, "Configs for this server, over the deployment's."),
  ...app,
  override: override('middlewares'),
  apps: listOf(app, 'Listeners. Apps with the same addr share one.'),
};

const configList = z.array(z.strictObject({ name: text, value: z.unknown().optional() }).nullable());

export const fileSchema = z.strictObject({
  configs: optional(
    z.union([values, configList], { error: 'a map, or a list of name and value' }),
    'Values for ${@cfg:key} and for injection.',
  ),
  'middleware-definitions': named(
    {
      type: optional(text, "A middleware type from code. The entry's name by default."),
      config: optional(config, "Given to the type's factory."),
      override: override('type', 'config'),
    },
    'Middleware by name.',
  ),
  'service-definitions': named(
    {
      type: optional(text, "A service type from code. The entry's name by default."),
      'depends-on': optional(names, 'Services to inject, each as "name" or "key:name".'),
      config: optional(config, "Given to the type's create."),
      router: optional(
        z.strictObject(router),
        'Its routes. An entry of router-definitions beats these keys.',
      ),
    },
    'Services by name.',
  ),
  'external-service-definitions': named(
    {
      url: optional(text, 'Where the service is.'),
      type: optional(text, 'A service type from code, for its methods, routes and remote factory.'),
      config: optional(
        config,
        "timeout, headers, forward-headers, and values for the type's remote factory.",
      ),
      'pass-errors': optional(names, 'Statuses of its errors that may reach our own callers as they are.'),
      ...router,
    },
    'Services that run outside the deployment.',
  ),
  'router-definitions': named(router, 'Routes of "<service>-router", or of a router registered in code.'),
  deployments: named(
    {
      'config-overrides': optional(values, 'Configs for this deployment.'),
      servers: named(server, 'Processes by name.'),
    },
    'Ways to run the application, by name.',
  ),
});

/** What deployment.schema.json holds. */
export function jsonSchema(): object {
  return {
    ...z.toJSONSchema(fileSchema, { target: 'draft-7', reused: 'ref' }),
    title: 'scopewire deployment file',
    patternProperties: { '^x-': { description: 'Ignored: a place for anchors.' } },
  };
}
