procedures:
  Beta 0.5: {beta: 0.5}
