/** A person as a file has them, before emails and keys are picked out of the text. */
export interface Entry {
  /** "Row 4", "User 2". */
  place: string;
  name: string;
  /** What tells that two entries are one account, if the file has such a field. */
  account: string;
  emails: string[];
  keys: string[];
  /** Why the entry's emails or the whole account do not count; else null. */
  excluded: string | null;
}

/** States of an account that cannot push. */
export const INACTIVE_STATE = /^(blocked|banned|deactivated|suspended|disabled|inactive|ldap_blocked)/i;
