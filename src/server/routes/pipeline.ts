import * as z from 'zod';
import type { JobView } from '../../pipeline/view/job-view.js';
import * as api from '../api.js';
import type { App } from '../app.js';
import { presentBatches, presentStatus } from '../presenters.js';

const probe = z.object({ status: z.string(), warnings: z.array(z.string()).optional() });

/** Longer than the default idle timeout, for which a silent partition rightly holds results back. */
const STALLED_MS = 15_000;

function readiness({ phase, time, job }: JobView): string {
  if (phase === 'starting') return 'starting';
  if (job.onlyCombines && job.holdups.current.some(({ duration }) => duration >= STALLED_MS)) return 'held back';
  const hasSource = job.context.sources.some(({ state }) => state !== 'connecting');
  return time !== undefined || hasSource ? 'ready' : 'waiting for a source';
}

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
      const status = readiness(view);
      // A job that warns still takes readings, so it stays ready. The route is open, so it gives only the kinds.
      const kinds: string[] = view.job.clock?.warnings.map(({ kind }) => kind) ?? [];
      if (view.job.holdups.current.length > 0) kinds.push('held-back');
      reply.code(status === 'ready' ? 200 : 503).send({ status, warnings: kinds.length > 0 ? kinds : undefined });
    },
  );
}
