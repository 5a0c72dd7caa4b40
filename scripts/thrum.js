#!/usr/bin/env node
await import("./compile-host.js");
await import("../dist/host/cli.js");
