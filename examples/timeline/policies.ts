import { policy, policySet, typeToken, arrayOf } from 'json-policy';

export interface Viewer {
  role: 'guest' | 'member';
}

// Only the properties that need a rule are listed. All others are written too.
interface Author {
  created_at: string;
  location: string;
}

interface Status {
  created_at: string;
  user: Author;
  retweeted_status?: Status;
}

const Author = typeToken<Author>('Author');
const Status = typeToken<Status>('Status');
export const Timeline = typeToken<{ statuses: Status[] }>('Timeline');

/** From `Sun Aug 31 00:29:15 +0000 2014`. */
const toIsoDate = (text: string): string => new Date(text).toISOString();

export const timelinePolicies = policySet('timeline', [
  policy(Timeline, (p) => p.property('statuses').as(arrayOf(Status))),
  policy(Status, (p) => {
    p.property('created_at').convertUsing(toIsoDate);
    p.property('user').as(Author);
    p.property('retweeted_status').as(Status);
  }),
  policy(Author, (p) => {
    const rules = p.withContext<Viewer>();
    rules.property('created_at').convertUsing(toIsoDate);
    rules.property('location').ignoreIf((_location, _author, viewer) => viewer.role === 'guest');
    return rules;
  }),
]);
