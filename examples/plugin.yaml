# How far apart may visits be before midpoints mislead? Run: betwixt run plugin.yaml --plugin plugin.ts
title: Midpoints in place of intervals
design: regular-visits
vary: { gap: [1, 5, 10, 15] }
methods: [midpoint-mean]
