// Plans a plant from Node.js, with nothing of flexbay but its .proto files.
// Usage: node plan.js HOST:PORT INSTANCE.json [SECONDS]. The server needs a --data-dir.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const [address, instancePath, seconds = "3"] = process.argv.slice(2);
if (!instancePath) {
  console.error("Usage: node plan.js HOST:PORT INSTANCE.json [SECONDS]");
  process.exit(2);
}

// keepCase lets a snake_case instance file be sent as it is.
const { v1 } = grpc.loadPackageDefinition(
  loadSync(["flexbay/v1/layout_service.proto", "flexbay/v1/job_service.proto"], {
    includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
    keepCase: true,
    longs: Number,
    enums: String,
    defaults: true,
  }),
).flexbay;

const channel = [address, grpc.credentials.createInsecure(), { "grpc.max_receive_message_length": -1 }];
const layouts = new v1.LayoutService(...channel);
const jobs = new v1.JobService(...channel);
const metadata = new grpc.Metadata();
if (process.env.FLEXBAY_TOKEN) metadata.set("authorization", `Bearer ${process.env.FLEXBAY_TOKEN}`);
const ask = (service, method, request) =>
  promisify(service[method]).call(service, request, metadata, { deadline: Date.now() + 60_000 });

try {
  const instance = JSON.parse(readFileSync(instancePath, "utf8"));
  const options = { time_limit: { seconds: Math.floor(seconds), nanos: Math.round((seconds % 1) * 1e9) } };

  // While you wait: a stream of events, the result last.
  let result;
  for await (const event of layouts.Optimize({ instance, options }, metadata)) {
    if (event.incumbent) console.log(`incumbent ${event.incumbent.cost.total.toFixed(2)}`);
    result = event.result;
  }
  if (!result.solution) throw new Error(result.message);
  console.log(`Optimize ${result.status} ${result.solution.cost.total.toFixed(2)}`);

  const priced = await ask(layouts, "Evaluate", { instance, layout: result.solution.layout, gap: 0.01 });
  console.log(`Evaluate ${priced.status} ${priced.solution.cost.total.toFixed(2)}`);

  // For later: a job. Use your own order number as the key, and a retry never makes a second job.
  const { id } = await ask(jobs, "CreateJob", { instance, options, idempotency_key: randomUUID() });
  for await (const event of jobs.WatchJob({ id }, metadata)) console.log(`event ${event.sequence} ${event.state}`);
  const job = await ask(jobs, "GetJob", { id });
  console.log(`Job ${job.state} ${job.result.solution.cost.total.toFixed(2)}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  layouts.close();
  jobs.close();
}
