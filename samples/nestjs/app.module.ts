import { Module } from '@nestjs/common';
import { pgAdapter } from 'heddle/aspects';
import { HeddleModule } from 'heddle/nestjs';
import { AccountsController } from './accounts.controller.js';
import { AccountsService } from './accounts.service.js';
import { DB, EmbeddedPool } from './database.js';
import { Ownership } from './ownership.aspect.js';

@Module({
  imports: [HeddleModule.forRoot()],
  controllers: [AccountsController],
  providers: [Ownership, AccountsService, EmbeddedPool, { provide: DB, useFactory: pgAdapter, inject: [EmbeddedPool] }],
})
export class AppModule {}
