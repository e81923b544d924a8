import * as z from 'zod';
import type { JobView } from '../../pipeline/view/job-view.js';
import * as api from '../api.js';
import type { App } from '../app.js';
import { presentBatches, presentStatus } from '../presenters.js';

const probe = z.object({ status: z.string(), warnings: z.array(z.string()).optional() });

export function addPipelineRoutes(app: App, view: JobView): void {
  app.get(
    '/api/batches',
    {
      schema: {
        summary: 'How the latest batches went, oldest first',
        querystring: z.object({ limit: z.coerce.number().int().min(1).default(600) }),
        response: { 200: z.array(api.batch), 400: api.failure },
      },
    },
    ({ query }) => presentBatches(view).slice(-query.limit),
  );

  app.get(
    '/api/status',
    {
      schema: {
        summary: 'Sources, rows by outcome, the checkpoint, and whether the job keeps up',
        response: { 200: api.status },
      },
    },
    () => presentStatus(view),
  );

  app.get('/healthz', { schema: { summary: 'The process is alive', security: [], response: { 200: probe } } }, () => ({
    status: 'ok',
  }));

  app.get(
    '/readyz',
    {
      schema: {
        summary: 'The job has recovered, and has results or a connected source',
        security: [],
        response: { 200: probe, 503: probe },
      },
    },
    (_, reply) => {
      const isReady = view.time !== undefined || view.job.context.sources.some(({ state }) => state !== 'connecting');
      const status = view.phase === 'starting' ? 'starting' : isReady ? 'ready' : 'waiting for a source';
      // A job that warns still takes readings, so it stays ready. The route is open, so it gives only the kinds.
      const kinds = view.job.clock?.warnings.map(({ kind }) => kind) ?? [];
      reply.code(status === 'ready' ? 200 : 503).send({ status, warnings: kinds.length > 0 ? kinds : undefined });
    },
  );
}
