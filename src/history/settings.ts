import { group } from '../settings/setting.js';
import { duration, path } from '../settings/value-types.js';

export const ARCHIVE_SETTINGS = group('The archive', 'history.md', {
  archive: { type: path('folder'), help: 'keep readings, results and alerts there, as Parquet' },
  retention: {
    type: duration,
    help: "delete the archive's days once this much time has been seen to pass, such as 90d",
  },
});
