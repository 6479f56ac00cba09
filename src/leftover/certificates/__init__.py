"""Certificates, and the checker that decides whether a key may be released."""

from leftover.certificates.checker import CheckReport, check_certificate, issue

__all__ = ["CheckReport", "check_certificate", "issue"]
