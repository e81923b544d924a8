import * as z from 'zod';

const text = z.string().min(1).optional();

export const login = z.strictObject({
  tls: z.boolean().optional(),
  ca: text,
  cert: text,
  key: text,
  mechanism: text,
  username: text,
  password: text,
});
