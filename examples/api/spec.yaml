info:
  title: Library
  version: 1.0.0
servers:
  - url: http://127.0.0.1:3000
