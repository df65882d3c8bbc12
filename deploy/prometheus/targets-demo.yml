- targets: [exporter:8080, exporter:8081, exporter:8082]
  labels: { rack: a }
- targets: [exporter:8083, exporter:8084, exporter:8085]
  labels: { rack: b }
