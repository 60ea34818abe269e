# The command and the example. docker-compose.yml runs every service from this one image.

FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build
# The optional peers and the example's DataLoader are dev dependencies. Keep them, at their locked
# versions, and drop the others.
RUN npm install --save-prod --omit=dev --ignore-scripts \
    graphql @apollo/composition @apollo/gateway @apollo/server @apollo/subgraph dataloader

FROM node:22-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/supergraph/example supergraph/example
USER node
ENTRYPOINT ["node"]
CMD ["dist/cli/main.js", "--help"]
