"""The machinery that runs the study: config, plan, file layout, blocks, store and jobs."""
