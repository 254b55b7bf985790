"""Nodes, their interfaces and addresses, and the segments between them. Knows no protocol."""
