FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci
COPY . .
RUN NEXT_OUTPUT=standalone npm run build

FROM node:22-slim
WORKDIR /app
COPY --from=build --chown=node /app/.next/standalone ./
COPY --from=build --chown=node /app/.next/static ./.next/static
COPY --from=build --chown=node /app/public ./public
# A Space runs as uid 1000, which is this user, and expects port 7860.
USER node
ENV PORT=7860
EXPOSE 7860
# The server listens on HOSTNAME. That is set here and not with ENV, because a host such as ECS replaces the image's value.
CMD ["env", "HOSTNAME=0.0.0.0", "node", "server.js"]
