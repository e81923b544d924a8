// Makes `npm install --global git+URL` work, and does nothing in any other install.
//
// npm clones the repository and runs a second `npm install` there, to get what `prepare` needs. That one inherits
// --global, so it installs no dependencies. Instead it puts a link to the clone in place of the folder into which the
// first npm is about to unpack the package, and the clone is deleted afterwards.
//
// Dependencies that were being unpacked into that folder at the time would be lost. That is why package.json bundles
// one: npm unpacks a package that has a bundle before it starts on any of its dependencies.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { env } = process;
// `npm install --global .` in a user's own clone makes the same link, and that one must stay.
const isTemporaryClone = env._PACOTE_NO_PREPARE_ !== undefined;
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';

if (isTemporaryClone && isGlobal) {
  const lib = process.platform === 'win32' ? '' : 'lib';
  const installed = join(env.npm_config_global_prefix, lib, 'node_modules', env.npm_package_name);
  if (existsSync(installed) && realpathSync(installed) === realpathSync('.')) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
  // Without scripts, since `prepare` would start this one again.
  execSync('npm ci --global=false --location=project --include=dev --ignore-scripts --no-audit --no-fund', {
    stdio: ['ignore', process.stderr, process.stderr],
  });
}
