/** Codes of certificates, and of what a host shows in DNS and in its handshake. */
export type X509Code =
  /** A certificate breaks a rule of its path: CA flag, path length, key usage, name constraints or policies. */
  | 'certificate_invalid'
  /** A certificate has a critical extension, or a kind of name constraint, that is not implemented. */
  | 'extension_unsupported'
  /** The certificate was not issued for this purpose. */
  | 'purpose_mismatch'
  /** The certificate does not name this host. */
  | 'host_mismatch'
  /** No current, authentic CRL or OCSP response covers a certificate. */
  | 'revocation_unknown'
  /** Warning: one of `roots` cannot be read, and was left out. */
  | 'root_unusable';
