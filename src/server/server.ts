import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import swagger from '@fastify/swagger';
import Fastify, { type FastifyError, type FastifyReply } from 'fastify';
import { jsonSchemaTransform, validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import * as z from 'zod';
import type { Alerts } from '../alerts/alerts.js';
import type { JobEnergy } from '../energy/questions.js';
import type { Forecasts } from '../forecast/forecasts.js';
import type { Inbox } from '../pipeline/source.js';
import type { JobView } from '../pipeline/view/job-view.js';
import { Access, type AccessOptions } from './access.js';
import { failure } from './api.js';
import { type App, HttpError } from './app.js';
import { LiveFeed } from './live.js';
import { createMetrics } from './metrics.js';
import { QuestionQueue } from './question-queue.js';
import { addAlertRoutes } from './routes/alerts.js';
import { addEnergyRoute } from './routes/energy.js';
import { addForecastRoute } from './routes/forecast.js';
import { addHabitRoutes } from './routes/habits.js';
import { addLoadsRoute } from './routes/loads.js';
import { addLoginRoutes } from './routes/login.js';
import { addPageRoutes } from './routes/page.js';
import { addPipelineRoutes } from './routes/pipeline.js';
import { addPlugsRoute } from './routes/plugs.js';
import { addReadingsRoute } from './routes/readings.js';
import { addResultRoutes } from './routes/results.js';
import { TimeBudget } from './time-budget.js';

const MOST_CONNECTIONS = 1500;
const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};
/** What is answered without the token: nothing of the data is in it. */
const OPEN_ROUTES = ['/healthz', '/readyz', '/login', '/app.css', '/icon.svg'];

export interface ServerOptions extends AccessOptions {
  readonly version: string;
  readonly alerts?: Alerts;
  readonly forecasts?: Forecasts;
  /** Absent where there are no readings, as in a combiner. */
  readonly energy?: JobEnergy;
  /** Where posted readings go, if they are taken. */
  readonly posted?: Inbox;
}

/** The dashboard, the API and the metrics of one job. */
export class JobServer {
  readonly #app: App;
  readonly #live: LiveFeed;

  private constructor(app: App, live: LiveFeed) {
    this.#app = app;
    this.#live = live;
  }

  static async create(view: JobView, options: ServerOptions): Promise<JobServer> {
    const access = new Access(options);
    const budget = new TimeBudget();
    const live = new LiveFeed(view, budget);
    const metrics = createMetrics(view, live, options);
    const app = await guardedApp(access, options);
    addPageRoutes(app);
    addResultRoutes(app, view, budget);
    addPipelineRoutes(app, view);
    addAlertRoutes(app, options.alerts, budget);
    addHabitRoutes(app, options.alerts);
    addForecastRoute(app, view, options.forecasts, budget);
    addReadingsRoute(app, view, options.posted);
    const { energy, alerts } = options;
    if (energy) {
      const queue = new QuestionQueue(energy.past);
      addEnergyRoute(app, energy, queue);
      addLoadsRoute(app, alerts, queue);
      addPlugsRoute(app, { view, energy, alerts, queue, budget });
    }
    if (options.token !== undefined) addLoginRoutes(app, access);
    app.get(
      '/metrics',
      {
        schema: {
          summary: "Metrics in Prometheus's text format",
          produces: ['text/plain'],
          response: { 200: z.string() },
        },
      },
      async (_, reply) => reply.type(metrics.contentType).send(await metrics.metrics()),
    );
    app.get('/openapi.json', { schema: { summary: 'This document', response: { 200: z.unknown() } } }, () =>
      app.swagger(),
    );
    app.get(
      '/ws',
      { schema: { summary: 'Live results over WebSocket: a snapshot, then updates', response: { 426: failure } } },
      () => {
        throw new HttpError(426, '/ws is a WebSocket; connect to it with a WebSocket client');
      },
    );
    app.server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
      try {
        socket.on('error', () => socket.destroy());
        access.checkSite(request.headers);
        access.checkToken(request.headers);
        if (request.url?.split('?')[0] !== '/ws') throw new HttpError(404, 'the WebSocket is at /ws');
        live.accept(request, socket, head);
      } catch (error) {
        const { statusCode = 500, message } = error as HttpError;
        socket.end(`HTTP/1.1 ${statusCode} ${STATUS_CODES[statusCode]}\r\nConnection: close\r\n\r\n${message}\n`, () =>
          socket.destroy(),
        );
      }
    });
    return new JobServer(app, live);
  }

  /** Returns the port, which is any free one for 0. */
  async listen(host: string, port: number): Promise<number> {
    await this.#app.listen({ host: host === 'localhost' ? '127.0.0.1' : host, port });
    return (this.#app.server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    this.#live.close();
    await this.#app.close();
  }
}

async function guardedApp(access: Access, { token, version }: ServerOptions): Promise<App> {
  const app = Fastify({
    connectionTimeout: 60_000,
    requestTimeout: 60_000,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 2000 },
    frameworkErrors: ({ statusCode = 400, message }, _, reply: FastifyReply) =>
      void reply.code(statusCode).headers(HEADERS).send({ error: message }),
  }).withTypeProvider<ZodTypeProvider>();
  app.server.maxConnections = MOST_CONNECTIONS;
  app.setValidatorCompiler(validatorCompiler);
  // The compiler has checked each answer against its schema; checking every row again would slow the job.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS);
    access.checkSite(request.headers);
    if (!OPEN_ROUTES.includes(request.routeOptions.url ?? '')) access.checkToken(request.headers);
  });
  app.setNotFoundHandler((_, reply) =>
    reply.code(404).send({ error: 'there is no such route; /openapi.json lists them' }),
  );
  app.setErrorHandler(({ statusCode = 500, message }: FastifyError, request, reply) => {
    if (statusCode === 401 && request.routeOptions.url === '/' && request.headers.accept?.includes('text/html'))
      return reply.redirect('login');
    if (statusCode === 401) reply.header('www-authenticate', 'Bearer');
    return reply.code(statusCode).send({ error: message });
  });
  const components = { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } } as const;
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'plugwatch', version },
      components,
      security: token === undefined ? [] : [{ token: [] }],
    },
    transform: jsonSchemaTransform,
  });
  return app;
}
