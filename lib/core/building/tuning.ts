/** Mutable so that the specs can put every resolve on the fast paths. */
export const tuning = {
  /** A node is hot from its n-th resolve on. Generating its code costs about as much as 100 interpreted ones. */
  hotAfter: 16,
  /** How many nodes one generated function builds itself. Transients in a diamond would multiply without end. */
  inlinedNodes: 48,
};

/** The top of a longer chain stays off the fast paths, which take more of the stack for each link. */
export const MAX_HOT_HEIGHT = 200;
