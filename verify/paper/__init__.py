"""The claims of Okada and Kasai, arXiv:2604.20838v4, and the bundled lifts."""
