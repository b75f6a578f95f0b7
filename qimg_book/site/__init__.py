"""The published site: executing the chapters, writing the pages, and printing them as a PDF."""
