/** Ends the command with exit code 2. The message is for the user, and `cause` is shown after it. */
export class Failure extends Error {}
