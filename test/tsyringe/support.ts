import 'reflect-metadata';
import { container, injectable } from 'tsyringe';

export const fresh = () => container.createChildContainer();

/** Declares a class's dependencies in a way that works under both decorator conventions. */
export function needs(...tokens: unknown[]) {
  return (type: any): any => {
    Reflect.defineMetadata('design:paramtypes', tokens, type);
    injectable()(type);
  };
}
