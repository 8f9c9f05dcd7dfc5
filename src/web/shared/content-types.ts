export function isJsonRequest({
  headers,
}: {
  headers: { 'content-type'?: string | undefined };
}): boolean {
  return /^application\/([^;]+\+)?json\s*(;|$)/i.test(headers['content-type'] ?? '');
}

/** Whether a parser of the application, if one has read the body, has made strings of all its values. */
export function isFormRequest(request: unknown): boolean {
  const { headers } = Object(request) as { headers?: { 'content-type'?: string } };
  return /^(application\/x-www-form-urlencoded|multipart\/form-data)\s*(;|$)/i.test(
    headers?.['content-type'] ?? '',
  );
}
